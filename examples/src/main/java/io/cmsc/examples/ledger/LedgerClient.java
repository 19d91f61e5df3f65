package io.cmsc.examples.ledger;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.cmsc.CallOutcome;
import io.cmsc.CmscChannelBuilder;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.UUID;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;

/** Makes one call to a ledger, and says whether it ran. */
@Command(
    name = "ledger-client",
    description = "Calls a ledger.",
    exitCodeListHeading = "Exit codes:%n",
    exitCodeList = {"0:Done", "1:Declined", "2:Bad usage", "3:Not executed", "4:Unknown"})
public final class LedgerClient {
  @Option(
      names = "--server",
      paramLabel = "HOST:PORT",
      scope = ScopeType.INHERIT,
      description = "Default: 127.0.0.1:7420.")
  private InetSocketAddress server = new InetSocketAddress(InetAddress.getLoopbackAddress(), 7420);

  @Option(
      names = "--help",
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Shows this text.")
  boolean help;

  public static void main(String[] args) {
    System.exit(Commands.of(new LedgerClient()).execute(args));
  }

  @Command(description = "Moves money.")
  int transfer(
      @Parameters(paramLabel = "FROM") String from,
      @Parameters(paramLabel = "TO") String to,
      @Parameters(paramLabel = "CENTS") long cents)
      throws InterruptedException {
    String reference = UUID.randomUUID().toString();
    Order order =
        Order.newBuilder().setReference(reference).setFrom(from).setTo(to).setCents(cents).build();
    System.out.println("Reference " + reference);
    return call(ledger -> "Posted as entry " + ledger.transfer(order).getEntry());
  }

  @Command(description = "Shows an account's balance. Each starts with 100000 cents.")
  int balance(@Parameters(paramLabel = "ACCOUNT") String name) throws InterruptedException {
    Account account = Account.newBuilder().setName(name).build();
    return call(ledger -> ledger.getBalance(account).getCents() + " cents");
  }

  private int call(Function<LedgerCmsc.BlockingClient, String> call) throws InterruptedException {
    ManagedChannel channel =
        CmscChannelBuilder.forAddress(
                server.getHostString(), server.getPort(), InsecureChannelCredentials.create())
            .build();
    try {
      System.out.println(
          call.apply(LedgerCmsc.newBlockingClient(channel).withDeadlineAfter(5, SECONDS)));
      return 0;
    } catch (StatusRuntimeException e) {
      return switch (CallOutcome.of(e)) {
        case COMPLETED -> fail(1, "The ledger said no.", e);
        case NOT_EXECUTED -> fail(3, "It did not run, and is safe to send again.", e);
        case UNKNOWN -> fail(4, "It may have run: check before you send it again.", e);
      };
    } finally {
      channel.shutdownNow().awaitTermination(1, SECONDS);
    }
  }

  private static int fail(int exitCode, String advice, StatusRuntimeException e) {
    System.err.println(advice + " " + e.getMessage());
    return exitCode;
  }
}
