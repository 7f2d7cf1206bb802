"""What a routing problem and its solution are, and the replay that checks one."""
