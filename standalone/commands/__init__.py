"""The ``highwall`` command."""
