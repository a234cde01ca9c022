"""The threads and processes that drive the runs, and the frames that they give."""
