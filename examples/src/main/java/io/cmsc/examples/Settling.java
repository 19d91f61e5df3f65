package io.cmsc.examples;

import hello.GreeterCmsc;
import hello.Greeting;
import hello.Person;
import io.cmsc.CallResult;
import io.cmsc.Settlement;
import io.cmsc.testing.Direction;
import io.cmsc.testing.Faults;
import io.cmsc.testing.FaultyPair;
import java.io.IOException;
import java.time.Duration;

/** Two calls time out alike. When the network heals, one turns out to have run, and one not. */
public final class Settling {
  private Settling() {}

  public static void main(String[] args) throws IOException {
    callWhileCut(Direction.TO_SERVER, "Request lost");
    callWhileCut(Direction.TO_CLIENT, "Reply lost");
  }

  private static void callWhileCut(Direction direction, String label) throws IOException {
    var service =
        GreeterCmsc.bind(
            person -> Greeting.newBuilder().setText("Hello, " + person.getName()).build());
    Person ada = Person.newBuilder().setName("Ada").build();
    try (var pair = FaultyPair.start(1, server -> server.addService(service))) {
      // A first call, so that loading classes takes none of the next one's deadline.
      GreeterCmsc.newBlockingClient(pair.channel()).greet(ada);

      pair.link().setFaults(direction, Faults.PARTITION);
      var greeter = GreeterCmsc.newResultClient(pair.channel());
      CallResult<Greeting> result = greeter.withDeadlineAfter(Duration.ofSeconds(1)).greet(ada);
      pair.link().setFaults(Faults.NONE);

      if (result instanceof CallResult.Unknown<Greeting> unknown) {
        System.out.println(label + ": unknown, then " + describe(unknown.settlement().join()));
      } else {
        System.out.println(label + ": " + result);
      }
    }
  }

  private static String describe(Settlement<Greeting> settlement) {
    if (settlement instanceof Settlement.NeverRan) {
      return "never ran, so it is safe to send again";
    }
    if (settlement instanceof Settlement.Replied<Greeting> replied) {
      return "ran, and replied: " + replied.reply().getText();
    }
    if (settlement instanceof Settlement.Failed<Greeting> failed) {
      return "failed: " + failed.error().getStatus().getCode();
    }
    // Started or Unsettled: only the application's own records can say more.
    return settlement.toString();
  }
}
