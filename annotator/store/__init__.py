"""The study file: all SQL, the history and the migrations."""
