"""A recording on one time axis: overview, waveform, spectrogram, tracks and lanes of segments."""
