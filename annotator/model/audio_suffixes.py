"""How the names of audio files end. Whether a file really is audio, only its content tells."""

# Not ".au", which also ends raters' email addresses.
AUDIO_SUFFIXES = (
    *(".wav", ".wave", ".rf64", ".bwf", ".w64", ".flac", ".aif", ".aiff", ".aifc", ".caf", ".mp3"),
    *(".ogg", ".oga", ".opus", ".webm", ".weba", ".mka", ".m4a", ".aac", ".amr", ".3gp", ".wma"),
    *(".wv", ".sph", ".mp4", ".mov", ".mkv"),
)
