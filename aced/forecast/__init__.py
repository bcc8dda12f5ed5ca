"""From a site's fit to the paths of the days ahead, with and without a change."""
