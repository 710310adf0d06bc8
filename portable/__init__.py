"""The portable folder for Windows: building its zip, and trying that under Wine."""
