"""ODK Central: deploying a site to it, and pulling its submissions."""
