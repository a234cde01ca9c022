"""Raw results in formats that other tools read: a `tidy` CSV file, and `iohprofiler`'s folders."""
