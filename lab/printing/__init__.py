"""From a picture or a file to a job, and from a job to a printer."""
