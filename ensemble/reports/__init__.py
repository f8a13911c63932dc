"""What every report is made of: one page, its plots, and a section from each activity."""
