"""Short texts between units: AFTN, the ALR, SIT 185, the operator's report and SMS."""
