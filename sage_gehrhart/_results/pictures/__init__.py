"""Pictures as Sage graphics. Only what is drawn becomes floating point."""
