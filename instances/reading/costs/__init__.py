"""From named columns or attributes to means and variances."""
