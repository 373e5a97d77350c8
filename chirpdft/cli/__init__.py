"""The command line: parse, call the library, and hand the result to `display` or `io`."""
