"""The routes for programs: parse, call a service, render."""
