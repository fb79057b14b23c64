"""The Listen page and the lead's dialogs for listening tests."""
