Counts down in four loops inside each other and does nothing else

++++++++ [> -[> -[> -[-] <-] <-] <.-]
