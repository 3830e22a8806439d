price(loaf, 3).

+!bake(Loaves)[source(Customer)]
   <- .send(miller, achieve, milled(Loaves / 2));
      .wait(flour(Kilos)[source(miller)]);
      .print("baking for ", Customer, " with ", Kilos, " kg of flour");
      .send(driver, achieve, deliver(Loaves, Customer)).
