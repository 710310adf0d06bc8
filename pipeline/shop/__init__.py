"""Work around single jobs: batches, calibration, inspection, samples and the reference."""
