"""What every layer needs: errors, estimates, number formats and documents."""
