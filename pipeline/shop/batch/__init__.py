"""A day's orders: one job, made once for each row of a spreadsheet."""
