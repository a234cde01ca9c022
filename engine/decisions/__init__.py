"""What a decision maker asks of an answer: to score a choice, to test it on data, to hand it on."""
