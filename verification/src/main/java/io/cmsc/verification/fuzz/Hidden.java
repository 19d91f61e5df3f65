package io.cmsc.verification.fuzz;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A method of a package-private parser, reached without making it public for a test's sake. */
final class Hidden {
  private final Method method;

  /** Finds a method by its name and number of parameters. */
  Hidden(String className, String name, int parameters) {
    method =
        Stream.of(type(className).getDeclaredMethods())
            .filter(each -> each.getName().equals(name) && each.getParameterCount() == parameters)
            .findFirst()
            .orElseThrow(() -> new LinkageError(className + " no longer has " + name));
    method.setAccessible(true);
  }

  static Class<?> type(String className) {
    try {
      return Class.forName("io.cmsc." + className);
    } catch (ClassNotFoundException e) {
      throw new LinkageError(className + " is gone", e);
    }
  }

  /** Calls a class's only constructor. */
  static Object make(String className, @Nullable Object... arguments) {
    Constructor<?> constructor = type(className).getDeclaredConstructors()[0];
    constructor.setAccessible(true);
    try {
      return constructor.newInstance(arguments);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Cannot make a " + className, e);
    }
  }

  Object get(@Nullable Object receiver, Object... arguments) throws IOException {
    return requireNonNull(call(receiver, arguments));
  }

  /** Throws whatever the method does. The receiver of a static method is null. */
  @Nullable Object call(@Nullable Object receiver, Object... arguments) throws IOException {
    try {
      return method.invoke(receiver, arguments);
    } catch (InvocationTargetException e) {
      Throwable cause = requireNonNull(e.getCause());
      Throwables.throwIfInstanceOf(cause, IOException.class);
      Throwables.throwIfUnchecked(cause);
      throw new IllegalStateException(cause);
    } catch (IllegalAccessException e) {
      throw new LinkageError("Cannot call " + method, e);
    }
  }
}
