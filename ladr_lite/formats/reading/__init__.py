"""What every reader shares: encodings, tables, ZIP, TOML, JSON, XML, typed fields and positions."""
