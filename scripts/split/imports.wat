;; What every part imports from the main module. Merged with this, many parts have one import of each.
(module
  (import "main" "memory" (memory $memory 1))
  (import "main" "__indirect_function_table" (table $table 1 funcref))
  (import "main" "__wasm_split_shared0" (global $stack_pointer (mut i32)))
  (export "memory" (memory $memory))
  (export "__indirect_function_table" (table $table))
  (export "__wasm_split_shared0" (global $stack_pointer)))
