"""The task panels. Each gathers values, and then makes one call of the scripting API."""
