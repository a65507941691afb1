"""What only a floor allows: tours that sweep `lanes`, and a bound that counts turns."""
