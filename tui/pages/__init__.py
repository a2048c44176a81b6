"""Results as pages, which the terminal and the HTML report both show."""
