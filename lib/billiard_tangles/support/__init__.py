"""What the layers share: arrays, limits, files, progress, precision and compilation."""
