"""A run, step by step: planning its jobs, sending them, and judging the scans."""
