"""Made-up countries whose moves are known, against which estimates and intervals are judged."""
