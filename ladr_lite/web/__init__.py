"""The pages for people: parse, call a service, render."""
