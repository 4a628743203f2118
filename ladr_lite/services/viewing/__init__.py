"""Events as a user sees them: finding, following and exporting them, and recording actions on them."""
