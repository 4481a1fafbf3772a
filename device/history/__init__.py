"""What a person's stored results show: comparisons, trends and warnings. And their corrections."""
