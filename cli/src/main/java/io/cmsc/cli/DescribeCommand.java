package io.cmsc.cli;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.GenericDescriptor;
import com.google.protobuf.Descriptors.MethodDescriptor;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "describe",
    customSynopsis = {
      "cmsc describe [OPTIONS] HOST:PORT [NAME]",
      "       cmsc describe [OPTIONS] --descriptor-set=FILE [NAME]"
    },
    description = {
      "Shows a service, method, message, enum or field, as in a .proto file.",
      "A method comes with its messages. Without a name, it shows every service."
    },
    sortOptions = false,
    footerHeading = "%nExamples:%n",
    footer = {
      "  cmsc describe localhost:50051 shop.Orders",
      "  cmsc describe localhost:50051 shop.Orders/Place --template > order.json",
      "  cmsc describe --descriptor-set shop.binpb shop.Order"
    })
final class DescribeCommand implements Callable<Integer> {
  @Spec CommandSpec spec = CommandSpec.create();

  @Parameters(arity = "0..2", hidden = true)
  List<String> words = new ArrayList<>();

  @Option(
      names = "--template",
      description = "Print JSON to fill in, for a message or a method's request.")
  boolean template;

  @Mixin SchemaOptions options = new SchemaOptions();

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    out.print(options.query(words, template ? this::template : DescribeCommand::describe));
    out.flush();
    return 0;
  }

  private static String describe(Schema schema, Optional<String> name) throws IOException {
    if (name.isPresent()) {
      return ProtoText.of(schema.symbol(name.get()));
    }
    List<String> parts = new ArrayList<>();
    for (String service : schema.services()) {
      parts.add(
          schema
              .find(service)
              .map(ProtoText::of)
              .orElse("// " + Text.printable(service) + " has no descriptor\n"));
    }
    return String.join("\n", parts);
  }

  private String template(Schema schema, Optional<String> name) throws IOException {
    GenericDescriptor symbol = name.isPresent() ? schema.symbol(name.get()) : null;
    if (symbol instanceof MethodDescriptor method) {
      return Template.of(method.getInputType());
    }
    if (symbol instanceof Descriptor message) {
      return Template.of(message);
    }
    throw new ParameterException(
        spec.commandLine(), "--template needs the name of a method or a message");
  }
}
