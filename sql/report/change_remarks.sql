SELECT figure_of, remark FROM changes WHERE table_name = $view
