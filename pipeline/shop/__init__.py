"""Work around single jobs: batches, calibration, inspection, spreadsheets, samples and the reference."""
