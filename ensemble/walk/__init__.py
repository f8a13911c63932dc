"""Walk: gait feedback from one sensor on the lower back."""
