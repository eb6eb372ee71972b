"""Speed and memory beside other tools. docs/benchmarks.md has the commands and the method."""
