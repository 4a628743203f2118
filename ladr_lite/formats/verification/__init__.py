"""What a verification run gives out: its truth, its report and the evidence."""
