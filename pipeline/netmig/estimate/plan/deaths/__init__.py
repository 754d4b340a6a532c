"""What `survival = "registered_deaths"` needs planned."""
