"""The demo study, with its simulated raters and listening test."""
