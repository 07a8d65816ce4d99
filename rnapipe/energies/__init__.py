"""Turner's free energies, from the parameter files that ViennaRNA ships."""
