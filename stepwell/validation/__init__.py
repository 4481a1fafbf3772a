"""The studies behind the accuracy page. Tests assert on the same studies."""
