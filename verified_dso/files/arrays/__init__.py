"""Named arrays in the files of MATLAB, Octave and NumPy."""
