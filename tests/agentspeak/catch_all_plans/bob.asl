+!greet <- .send(ann, tell, hello); .wait(50); .send(ann, achieve, wave).
