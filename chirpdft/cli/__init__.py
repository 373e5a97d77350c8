"""The command line: parse the options, call one function of `api`, and show its result."""
