package io.cmsc.cli;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "list",
    customSynopsis = {
      "cmsc list [OPTIONS] HOST:PORT [SERVICE]",
      "       cmsc list --descriptor-set=FILE [SERVICE]"
    },
    description = "Lists a server's services, or a service's methods.",
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc list localhost:50051",
      "  cmsc list localhost:50051 shop.Orders",
      "  cmsc list --descriptor-set shop.binpb"
    })
final class ListCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(arity = "0..2", hidden = true)
  List<String> words = new ArrayList<>();

  @Mixin SchemaOptions options = new SchemaOptions();

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    out.print(options.query(words, ListCommand::list));
    out.flush();
    return 0;
  }

  private static String list(Schema schema, Optional<String> service) throws IOException {
    List<String> names =
        service.isEmpty()
            ? schema.services()
            : schema.service(service.get()).getMethods().stream().map(ProtoText::path).toList();
    return names.stream().sorted().map(name -> Text.printable(name) + "\n").collect(joining());
  }
}
