"""What a publisher's columns mean. One module for each layout, listed in `registry`."""
