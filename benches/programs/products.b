Multiplies each pair of bytes by repeated addition and prints the running sums

-[> -[
  [->+>+<<] >> [-<<+>>] <
  [- << [->>>+>+<<<<] >>> [-<<<+>>>] < ]
  < -] >>>. <<<< -]
