/** protoc-gen-cmsc. Only {@link io.cmsc.codegen.Main} is public, for build tools to run. */
@NullMarked
package io.cmsc.codegen;

import org.jspecify.annotations.NullMarked;
