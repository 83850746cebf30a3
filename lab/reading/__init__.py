"""Reading a scan outside any run: against its original, or as a survey of a driver."""
