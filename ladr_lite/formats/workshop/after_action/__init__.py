"""The after-action report of a workshop, as a DOCX."""
