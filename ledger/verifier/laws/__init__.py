"""Laws 1 to 3, which hold across subjects. Laws 4 and 5 are checked where each derived value becomes final."""
