"""FIRs, SRRs, airports and the map layers made of them."""
