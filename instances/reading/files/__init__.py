"""From a name or a path to text: finding, downloading, unpacking and decoding."""
